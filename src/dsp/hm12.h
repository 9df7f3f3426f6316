/*
 * HM12, the chip's raw picture format: a luma plane and a plane of Cb,Cr pairs, each always 720
 * bytes wide and stored as tiles of 16 by 16 bytes.
 */
#ifndef VPVR_DSP_HM12_H
#define VPVR_DSP_HM12_H

#include <vpvr/common.h>

#define VPVR_HM12_WIDTH 720
#define VPVR_HM12_TILE 16

/* Where a byte of a plane is. */
static inline size_t vpvr_hm12_offset(size_t x, size_t row)
{
    return row / VPVR_HM12_TILE * VPVR_HM12_TILE * VPVR_HM12_WIDTH +
           x / VPVR_HM12_TILE * VPVR_HM12_TILE * VPVR_HM12_TILE +
           row % VPVR_HM12_TILE * VPVR_HM12_TILE + x % VPVR_HM12_TILE;
}

/*
 * The picture is 4:2:0 and at most 720 wide. The planes hold whole rows of tiles; bytes outside
 * the picture are left alone.
 */
void vpvr_hm12_tile(uint8_t *luma, uint8_t *chroma, const struct vpvr_picture *from);
void vpvr_hm12_untile(const struct vpvr_picture *to, const uint8_t *luma, const uint8_t *chroma);

#endif
