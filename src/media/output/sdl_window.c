/* SPDX-License-Identifier: MIT */
#include "media/output/sdl_window.h"

#include <SDL.h>
#include <dlfcn.h>
#include <math.h>
#include <stdlib.h>

#include "base/clock.h"
#include "base/error.h"
#include "base/picture.h"
#include "chip/standard.h"

/* Loaded on demand: linked, SDL and the libraries behind it would slow every command's start. */
#define LIBRARY "libSDL2-2.0.so.0"
#define HINT "play to a file with -o FILE"

#define DEVICE_PAIRS (VPVR_SOUND_RATE / 100)
#define AUDIO_TIMEOUT 4 /* frames for which the audio device may take nothing */
#define MIN_ASPECT 0.25
#define MAX_ASPECT 4.0

/* clang-format off */
#define FUNCTIONS(X) \
    X(ClearQueuedAudio) X(CreateRenderer) X(CreateTexture) X(CreateWindow) X(Delay) \
    X(DestroyRenderer) X(DestroyWindow) X(GetCurrentVideoDriver) X(GetError) \
    X(GetQueuedAudioSize) X(GetWindowFlags) X(InitSubSystem) X(OpenAudioDevice) \
    X(PauseAudioDevice) X(PollEvent) X(QueueAudio) X(Quit) X(RenderClear) X(RenderCopy) \
    X(RenderPresent) X(RenderSetLogicalSize) X(SetHint) X(SetWindowFullscreen) \
    X(SetWindowTitle) X(UpdateTexture)
/* clang-format on */

struct sdl {
#define DECLARE(name) __typeof__(SDL_##name) *(name);
    FUNCTIONS(DECLARE)
};

struct vpvr_sdl_window {
    struct sdl sdl;
    SDL_Window *handle;
    SDL_Renderer *renderer;
    SDL_Texture *texture;
    uint8_t packed[VPVR_TV_MAX_HEIGHT][2 * VPVR_TV_WIDTH];
    SDL_AudioDeviceID audio; /* 0 if there is none */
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
    return found || vpvr_fail(error, "a window needs SDL2 (%s); install it, or " HINT, dlerror());
}

static bool is_set(const char *variable)
{
    const char *value = getenv(variable);
    return value && *value;
}

/* Without a display, SDL falls back to a driver that shows nothing. Only the user may pick one. */
static bool find_display(const struct sdl *sdl, struct vpvr_error *error)
{
    const bool chosen = is_set("SDL_VIDEODRIVER");
    if (!chosen && !is_set("DISPLAY") && !is_set("WAYLAND_DISPLAY"))
        return vpvr_fail(error, "there is no display for a window; " HINT);
    if (sdl->InitSubSystem(SDL_INIT_VIDEO) != 0)
        return vpvr_fail(error, "cannot open the display (%s); " HINT, sdl->GetError());
    const char *driver = sdl->GetCurrentVideoDriver();
    if (!chosen && (strcmp(driver, "offscreen") == 0 || strcmp(driver, "dummy") == 0))
        return vpvr_fail(error, "cannot open the display; " HINT);
    return true;
}

static bool open_window(struct vpvr_sdl_window *window, int32_t height, double aspect,
                        struct vpvr_error *error)
{
    const struct sdl *sdl = &window->sdl;
    const int width = (int)lround(height * fmin(fmax(aspect, MIN_ASPECT), MAX_ASPECT));
    window->handle = sdl->CreateWindow("vpvr", SDL_WINDOWPOS_UNDEFINED, SDL_WINDOWPOS_UNDEFINED,
                                       width, height, SDL_WINDOW_RESIZABLE);
    if (window->handle)
        window->renderer = sdl->CreateRenderer(window->handle, -1, 0);
    if (window->renderer)
        window->texture = sdl->CreateTexture(window->renderer, SDL_PIXELFORMAT_YUY2,
                                             SDL_TEXTUREACCESS_STREAMING, VPVR_TV_WIDTH, height);
    if (!window->texture)
        return vpvr_fail(error, "cannot open a window (%s); " HINT, sdl->GetError());
    sdl->RenderSetLogicalSize(window->renderer, width, height);
    return true;
}

static void open_audio(struct vpvr_sdl_window *window, struct vpvr_error *warning)
{
    const struct sdl *sdl = &window->sdl;
    const SDL_AudioSpec format = {
        .freq = VPVR_SOUND_RATE, .format = AUDIO_S16SYS, .channels = 2, .samples = DEVICE_PAIRS};
    if (sdl->InitSubSystem(SDL_INIT_AUDIO) == 0)
        window->audio = sdl->OpenAudioDevice(NULL, false, &format, NULL, 0);
    if (window->audio)
        sdl->PauseAudioDevice(window->audio, false);
    else
        vpvr_error_set(warning, "playing without audio: %s", sdl->GetError());
}

struct vpvr_sdl_window *vpvr_sdl_window_open(enum vpvr_standard standard, double aspect,
                                             struct vpvr_error *warning, struct vpvr_error *error)
{
    struct sdl sdl;
    if (!load(&sdl, error))
        return NULL;
    sdl.SetHint(SDL_HINT_NO_SIGNAL_HANDLERS, "1");
    sdl.SetHint(SDL_HINT_RENDER_SCALE_QUALITY, "linear");

    struct vpvr_sdl_window *window = vpvr_alloc(sizeof *window);
    window->sdl = sdl;
    window->frame_time = vpvr_ticks_to_ns(vpvr_frame_ticks(standard));
    if (!find_display(&sdl, error) ||
        !open_window(window, vpvr_tv_height(standard), aspect, error)) {
        vpvr_sdl_window_close(window);
        return NULL;
    }
    open_audio(window, warning);
    return window;
}

/* Waits until at most `keep` bytes of audio are queued. False if the device is stuck. */
static bool wait_for_audio(const struct vpvr_sdl_window *window, size_t keep)
{
    const uint64_t limit = vpvr_wall_time() + AUDIO_TIMEOUT * window->frame_time;
    while (window->sdl.GetQueuedAudioSize(window->audio) > keep) {
        if (vpvr_wall_time() > limit)
            return false;
        window->sdl.Delay(2);
    }
    return true;
}

/* After a late frame the schedule restarts, so that the next frames are not hurried. */
static void wait_for_clock(struct vpvr_sdl_window *window)
{
    const uint64_t now = vpvr_wall_time();
    if (now < window->due)
        window->sdl.Delay((window->due - now) / VPVR_MS);
    else if (now > window->due + window->frame_time)
        window->due = now;
    window->due += window->frame_time;
}

void vpvr_sdl_window_close(struct vpvr_sdl_window *window)
{
    if (!window)
        return;
    if (window->audio)
        wait_for_audio(window, 0);
    if (window->renderer)
        window->sdl.DestroyRenderer(window->renderer);
    if (window->handle)
        window->sdl.DestroyWindow(window->handle);
    window->sdl.Quit();
    free(window);
}

void vpvr_sdl_window_set_title(struct vpvr_sdl_window *window, const char *title)
{
    window->sdl.SetWindowTitle(window->handle, title);
}

/*
 * Packs the picture as YUY2, since SDL has no planar 4:2:2. Not into a locked texture: SDL 3, which
 * stands behind some distributions' SDL2, loses that when it draws in software.
 */
static void upload(struct vpvr_sdl_window *window, const struct vpvr_picture *picture)
{
    for (int32_t row = 0; row < picture->height; row++) {
        const uint8_t *y = vpvr_picture_row(picture, 0, row);
        const uint8_t *cb = vpvr_picture_row(picture, 1, row);
        const uint8_t *cr = vpvr_picture_row(picture, 2, row);
        uint8_t *out = window->packed[row];
        for (int32_t x = 0; x < picture->width / 2; x++) {
            *out++ = *y++;
            *out++ = *cb++;
            *out++ = *y++;
            *out++ = *cr++;
        }
    }
    window->sdl.UpdateTexture(window->texture, NULL, window->packed, sizeof *window->packed);
}

static void redraw(const struct vpvr_sdl_window *window)
{
    window->sdl.RenderClear(window->renderer);
    window->sdl.RenderCopy(window->renderer, window->texture, NULL, NULL);
    window->sdl.RenderPresent(window->renderer);
}

void vpvr_sdl_window_show(struct vpvr_sdl_window *window, const struct vpvr_tv_frame *frame)
{
    const struct sdl *sdl = &window->sdl;
    const size_t size = frame->sound_count * VPVR_PAIR_SIZE;
    const bool queued =
        window->audio && size && sdl->QueueAudio(window->audio, frame->sound, size) == 0;
    upload(window, &frame->picture);
    /* The picture is due when its own audio is all that is left in the queue. */
    if (!queued)
        wait_for_clock(window);
    else if (!wait_for_audio(window, size))
        sdl->ClearQueuedAudio(window->audio);
    redraw(window);
}

static enum vpvr_sdl_request handle_key(const struct vpvr_sdl_window *window,
                                        const SDL_KeyboardEvent *key)
{
    switch (key->keysym.sym) {
    case SDLK_SPACE:
        return key->repeat ? VPVR_SDL_NONE : VPVR_SDL_PAUSE;
    case SDLK_RIGHT:
    case SDLK_PERIOD:
        return VPVR_SDL_STEP;
    case SDLK_DOWN:
    case SDLK_LEFTBRACKET:
        return VPVR_SDL_SLOWER;
    case SDLK_UP:
    case SDLK_RIGHTBRACKET:
        return VPVR_SDL_FASTER;
    case SDLK_q:
    case SDLK_ESCAPE:
        return VPVR_SDL_QUIT;
    case SDLK_f:
        if (!key->repeat) {
            const uint32_t flags = window->sdl.GetWindowFlags(window->handle);
            window->sdl.SetWindowFullscreen(window->handle, ~flags & SDL_WINDOW_FULLSCREEN_DESKTOP);
        }
        return VPVR_SDL_NONE;
    default:
        return VPVR_SDL_NONE;
    }
}

enum vpvr_sdl_request vpvr_sdl_window_poll(struct vpvr_sdl_window *window)
{
    enum vpvr_sdl_request request = VPVR_SDL_NONE;
    for (SDL_Event event; request == VPVR_SDL_NONE && window->sdl.PollEvent(&event);) {
        if (event.type == SDL_QUIT)
            request = VPVR_SDL_QUIT;
        else if (event.type == SDL_KEYDOWN)
            request = handle_key(window, &event.key);
    }
    return request;
}
