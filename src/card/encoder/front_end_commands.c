/* SPDX-License-Identifier: MIT */
/* The commands that set up the video input module: its lines and its noise reduction. */
#include "card/encoder/state.h"

#define MAX_FIELD_LINES 511
#define MAX_CROP_LINES (VPVR_TV_MAX_HEIGHT / 2 - 1)
#define SAA7114_CROP 10001 /* a code rather than a count */

void vpvr_enc_set_dnr_filter_mode(struct vpvr_card *card, struct vpvr_call *call)
{
    if (!vpvr_parameter_within(card, call, 0, 0, VPVR_AUTO_SPATIAL | VPVR_AUTO_TEMPORAL) ||
        !vpvr_parameter_within(card, call, 1, VPVR_MEDIAN_OFF, VPVR_MEDIAN_DIAGONAL))
        return;
    card->encoder->settings.filters.automatic = call->parameter[0];
    card->encoder->settings.filters.median = call->parameter[1];
}

void vpvr_enc_set_dnr_filter_props(struct vpvr_card *card, struct vpvr_call *call)
{
    if (!vpvr_parameter_within(card, call, 0, 0, VPVR_MAX_SPATIAL_STRENGTH) ||
        !vpvr_parameter_within(card, call, 1, 0, VPVR_MAX_TEMPORAL_STRENGTH))
        return;
    card->encoder->settings.filters.spatial_strength = call->parameter[0];
    card->encoder->settings.filters.temporal_strength = call->parameter[1];
}

void vpvr_enc_set_coring_levels(struct vpvr_card *card, struct vpvr_call *call)
{
    for (uint32_t i = 0; i < 4; i++)
        if (!vpvr_parameter_within(card, call, i, 0, UINT8_MAX))
            return;
    struct vpvr_filter_settings *filters = &card->encoder->settings.filters;
    for (size_t i = 0; i < 2; i++) {
        filters->median_low[i] = call->parameter[2 * i];
        filters->median_high[i] = call->parameter[2 * i + 1];
    }
}

void vpvr_enc_set_spatial_filter_type(struct vpvr_card *card, struct vpvr_call *call)
{
    if (!vpvr_parameter_within(card, call, 0, VPVR_SPATIAL_OFF, VPVR_SPATIAL_SYMMETRIC) ||
        !vpvr_parameter_within(card, call, 1, VPVR_SPATIAL_OFF, VPVR_SPATIAL_HORIZONTAL))
        return;
    card->encoder->settings.filters.spatial[0] = call->parameter[0];
    card->encoder->settings.filters.spatial[1] = call->parameter[1];
}

void vpvr_enc_set_num_vsync_lines(struct vpvr_card *card, struct vpvr_call *call)
{
    if (!vpvr_parameter_within(card, call, 0, 1, MAX_FIELD_LINES) ||
        !vpvr_parameter_within(card, call, 1, 1, MAX_FIELD_LINES))
        return;
    card->encoder->settings.field_lines[0] = call->parameter[0];
    card->encoder->settings.field_lines[1] = call->parameter[1];
}

void vpvr_enc_set_vert_crop_line(struct vpvr_card *card, struct vpvr_call *call)
{
    if (call->parameter[0] == SAA7114_CROP)
        card->encoder->settings.crop_lines = 0;
    else if (vpvr_parameter_within(card, call, 0, 0, MAX_CROP_LINES))
        card->encoder->settings.crop_lines = call->parameter[0];
}
