/* The login nodes of a cluster often have newer processors than some of its compute nodes. */
#ifndef ATHENA_BASE_CPU_H
#define ATHENA_BASE_CPU_H

/* Ends the run, with advice, on a processor that lacks instructions that this binary uses.
 * It and its caller are compiled without those instructions. */
void cpu_check(void);

#endif
