/* Debian's generic kernel, from whatever package sources the machine is set up with. */
#ifndef VPVR_VM_KERNEL_APT_H
#define VPVR_VM_KERNEL_APT_H

#include <vpvr/common.h>

/* Downloads it into a scratch folder, as any user. Returns the .deb's path, to free(). */
char *vpvr_apt_download_kernel(const char *scratch, int cancel, struct vpvr_error *error);

#endif
