/* SPDX-License-Identifier: MIT */
/* The faults of Linux that the manual describes. */
#ifndef VPVR_CHECK_KNOWN_FAULTS_H
#define VPVR_CHECK_KNOWN_FAULTS_H

#define VPVR_KNOWN_FAULTS_PAGE "docs/known-faults.md"

/*
 * The heading of the page's entry for a report's signature or a failure's reason, or NULL. A
 * check that ends with agent_known_fault() needs no row: its entry has the check's name.
 */
const char *vpvr_known_fault_entry(const char *text);

#endif
