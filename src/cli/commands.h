/* SPDX-License-Identifier: MIT */
/* One function for each command, in a file of its name. argv[0] is the command's name. */
#ifndef VPVR_CLI_COMMANDS_H
#define VPVR_CLI_COMMANDS_H

int cli_vm(int argc, char **argv);
int cli_check(int argc, char **argv);
int cli_serve(int argc, char **argv);
int cli_record(int argc, char **argv);
int cli_play(int argc, char **argv);
int cli_script(int argc, char **argv);
int cli_vbi(int argc, char **argv);
int cli_hm12(int argc, char **argv);
int cli_info(int argc, char **argv);
int cli_firmware(int argc, char **argv);
int cli_reference(int argc, char **argv);

#endif
