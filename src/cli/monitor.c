/* SPDX-License-Identifier: MIT */
#include "cli/monitor.h"

#include <SDL.h>
#include <dlfcn.h>
#include <math.h>
#include <stdlib.h>

#include "base/clock.h"
#include "base/error.h"
#include "base/picture.h"
#include "chip/standard.h"
#include "cli/common/options.h"

/* Loaded on demand: linked, SDL and the libraries behind it would slow every command's start. */
#define LIBRARY "libSDL2-2.0.so.0"
#define WAY_OUT "play to a file with -o FILE"

#define DEVICE_PAIRS (VPVR_SOUND_RATE / 100)
#define PATIENCE 4 /* frames for which the audio device may take nothing */
#define MIN_ASPECT 0.25
#define MAX_ASPECT 4.0

/* clang-format off */
#define FUNCTIONS(X) \
    X(ClearQueuedAudio) X(CreateRenderer) X(CreateTexture) X(CreateWindow) X(Delay) \
    X(DestroyRenderer) X(DestroyWindow) X(GetCurrentVideoDriver) X(GetError) \
    X(GetQueuedAudioSize) X(GetWindowFlags) X(InitSubSystem) X(LockTexture) X(OpenAudioDevice) \
    X(PauseAudioDevice) X(PollEvent) X(QueueAudio) X(Quit) X(RenderClear) X(RenderCopy) \
    X(RenderPresent) X(RenderSetLogicalSize) X(SetHint) X(SetWindowFullscreen) \
    X(SetWindowTitle) X(UnlockTexture)
/* clang-format on */

struct sdl {
#define DECLARE(name) __typeof__(SDL_##name) *(name);
    FUNCTIONS(DECLARE)
};

struct cli_monitor {
    struct sdl sdl;
    SDL_Window *window;
    SDL_Renderer *renderer;
    SDL_Texture *texture;
    SDL_AudioDeviceID speaker; /* 0 if there is none */
    uint64_t frame_time;
    uint64_t due; /* the wall time of the next frame */
};

/* The library stays loaded, since those behind it may have left threads and exit handlers. */
static bool load(struct sdl *sdl, struct vpvr_error *error)
{
    void *library = dlopen(LIBRARY, RTLD_NOW | RTLD_LOCAL);
    bool found = library != NULL;
#define FIND(name) found = found && (sdl->name = dlsym(library, "SDL_" #name)) != NULL;
    FUNCTIONS(FIND)
    return found ||
           vpvr_fail(error, "a window needs SDL2 (%s); install it, or " WAY_OUT, dlerror());
}

static bool is_set(const char *variable)
{
    const char *value = getenv(variable);
    return value && *value;
}

/* Unless the user chose it, a driver that shows nothing is SDL's way of finding no display. */
static bool find_display(const struct sdl *sdl, struct vpvr_error *error)
{
    const bool chosen = is_set("SDL_VIDEODRIVER");
    if (!chosen && !is_set("DISPLAY") && !is_set("WAYLAND_DISPLAY"))
        return vpvr_fail(error, "there is no display for a window; " WAY_OUT);
    if (sdl->InitSubSystem(SDL_INIT_VIDEO) != 0)
        return vpvr_fail(error, "cannot open the display (%s); " WAY_OUT, sdl->GetError());
    const char *driver = sdl->GetCurrentVideoDriver();
    if (!chosen && (strcmp(driver, "offscreen") == 0 || strcmp(driver, "dummy") == 0))
        return vpvr_fail(error, "cannot open the display; " WAY_OUT);
    return true;
}

static bool open_window(struct cli_monitor *monitor, int32_t height, double aspect,
                        struct vpvr_error *error)
{
    const struct sdl *sdl = &monitor->sdl;
    const int width = (int)lround(height * fmin(fmax(aspect, MIN_ASPECT), MAX_ASPECT));
    monitor->window = sdl->CreateWindow("vpvr", SDL_WINDOWPOS_UNDEFINED, SDL_WINDOWPOS_UNDEFINED,
                                        width, height, SDL_WINDOW_RESIZABLE);
    if (monitor->window)
        monitor->renderer = sdl->CreateRenderer(monitor->window, -1, 0);
    if (monitor->renderer)
        monitor->texture = sdl->CreateTexture(monitor->renderer, SDL_PIXELFORMAT_YUY2,
                                              SDL_TEXTUREACCESS_STREAMING, VPVR_TV_WIDTH, height);
    if (!monitor->texture)
        return vpvr_fail(error, "cannot open a window (%s); " WAY_OUT, sdl->GetError());
    sdl->RenderSetLogicalSize(monitor->renderer, width, height);
    return true;
}

static void open_speaker(struct cli_monitor *monitor)
{
    const struct sdl *sdl = &monitor->sdl;
    const SDL_AudioSpec format = {
        .freq = VPVR_SOUND_RATE, .format = AUDIO_S16SYS, .channels = 2, .samples = DEVICE_PAIRS};
    if (sdl->InitSubSystem(SDL_INIT_AUDIO) == 0)
        monitor->speaker = sdl->OpenAudioDevice(NULL, false, &format, NULL, 0);
    if (monitor->speaker)
        sdl->PauseAudioDevice(monitor->speaker, false);
    else
        cli_say("warning: playing without audio: %s", sdl->GetError());
}

struct cli_monitor *cli_monitor_open(enum vpvr_standard standard, double aspect,
                                     struct vpvr_error *error)
{
    struct sdl sdl;
    if (!load(&sdl, error))
        return NULL;
    sdl.SetHint(SDL_HINT_NO_SIGNAL_HANDLERS, "1");
    sdl.SetHint(SDL_HINT_RENDER_SCALE_QUALITY, "linear");

    struct cli_monitor *monitor = vpvr_alloc(sizeof *monitor);
    monitor->sdl = sdl;
    monitor->frame_time = vpvr_ticks_to_ns(vpvr_frame_ticks(standard));
    if (!find_display(&sdl, error) ||
        !open_window(monitor, vpvr_tv_height(standard), aspect, error)) {
        cli_monitor_close(monitor);
        return NULL;
    }
    open_speaker(monitor);
    return monitor;
}

/* The most audio that may still be queued is `keep` bytes. False if the device is stuck. */
static bool wait_for_speaker(const struct cli_monitor *monitor, size_t keep)
{
    const uint64_t limit = vpvr_wall_time() + PATIENCE * monitor->frame_time;
    while (monitor->sdl.GetQueuedAudioSize(monitor->speaker) > keep) {
        if (vpvr_wall_time() > limit)
            return false;
        monitor->sdl.Delay(2);
    }
    return true;
}

/* A late frame moves the schedule rather than hurry those after it. */
static void wait_for_clock(struct cli_monitor *monitor)
{
    const uint64_t now = vpvr_wall_time();
    if (now < monitor->due)
        monitor->sdl.Delay((monitor->due - now) / VPVR_MS);
    else if (now > monitor->due + monitor->frame_time)
        monitor->due = now;
    monitor->due += monitor->frame_time;
}

void cli_monitor_close(struct cli_monitor *monitor)
{
    if (!monitor)
        return;
    if (monitor->speaker)
        wait_for_speaker(monitor, 0);
    if (monitor->renderer)
        monitor->sdl.DestroyRenderer(monitor->renderer);
    if (monitor->window)
        monitor->sdl.DestroyWindow(monitor->window);
    monitor->sdl.Quit();
    free(monitor);
}

void cli_monitor_set_title(struct cli_monitor *monitor, const char *title)
{
    monitor->sdl.SetWindowTitle(monitor->window, title);
}

/* SDL has no planar 4:2:2. */
static void upload(const struct cli_monitor *monitor, const struct vpvr_picture *picture)
{
    void *pixels;
    int stride;
    if (monitor->sdl.LockTexture(monitor->texture, NULL, &pixels, &stride) != 0)
        return;
    for (int32_t row = 0; row < picture->height; row++) {
        const uint8_t *y = vpvr_picture_row(picture, 0, row);
        const uint8_t *cb = vpvr_picture_row(picture, 1, row);
        const uint8_t *cr = vpvr_picture_row(picture, 2, row);
        uint8_t *out = (uint8_t *)pixels + (ptrdiff_t)row * stride;
        for (int32_t x = 0; x < picture->width / 2; x++) {
            *out++ = *y++;
            *out++ = *cb++;
            *out++ = *y++;
            *out++ = *cr++;
        }
    }
    monitor->sdl.UnlockTexture(monitor->texture);
}

static void redraw(const struct cli_monitor *monitor)
{
    monitor->sdl.RenderClear(monitor->renderer);
    monitor->sdl.RenderCopy(monitor->renderer, monitor->texture, NULL, NULL);
    monitor->sdl.RenderPresent(monitor->renderer);
}

void cli_monitor_show(struct cli_monitor *monitor, const struct vpvr_tv_frame *frame)
{
    const struct sdl *sdl = &monitor->sdl;
    const size_t size = frame->sound_count * VPVR_PAIR_SIZE;
    const bool queued =
        monitor->speaker && size && sdl->QueueAudio(monitor->speaker, frame->sound, size) == 0;
    upload(monitor, &frame->picture);
    /* The picture is due when its own audio is all that is left in the queue. */
    if (!queued)
        wait_for_clock(monitor);
    else if (!wait_for_speaker(monitor, size))
        sdl->ClearQueuedAudio(monitor->speaker);
    redraw(monitor);
}

static enum cli_request handle_key(const struct cli_monitor *monitor, const SDL_KeyboardEvent *key)
{
    switch (key->keysym.sym) {
    case SDLK_SPACE:
        return key->repeat ? CLI_REQUEST_NONE : CLI_REQUEST_PAUSE;
    case SDLK_RIGHT:
    case SDLK_PERIOD:
        return CLI_REQUEST_STEP;
    case SDLK_DOWN:
    case SDLK_LEFTBRACKET:
        return CLI_REQUEST_SLOWER;
    case SDLK_UP:
    case SDLK_RIGHTBRACKET:
        return CLI_REQUEST_FASTER;
    case SDLK_q:
    case SDLK_ESCAPE:
        return CLI_REQUEST_QUIT;
    case SDLK_f:
        if (!key->repeat) {
            const uint32_t flags = monitor->sdl.GetWindowFlags(monitor->window);
            monitor->sdl.SetWindowFullscreen(monitor->window,
                                             ~flags & SDL_WINDOW_FULLSCREEN_DESKTOP);
        }
        return CLI_REQUEST_NONE;
    default:
        return CLI_REQUEST_NONE;
    }
}

enum cli_request cli_monitor_poll(struct cli_monitor *monitor)
{
    enum cli_request request = CLI_REQUEST_NONE;
    for (SDL_Event event; request == CLI_REQUEST_NONE && monitor->sdl.PollEvent(&event);) {
        if (event.type == SDL_QUIT)
            request = CLI_REQUEST_QUIT;
        else if (event.type == SDL_KEYDOWN)
            request = handle_key(monitor, &event.key);
    }
    return request;
}
