/* Stands for the header of Athena 4.2's own tree, which must not be the one that counts. */
#ifndef ATHENA_H
#define ATHENA_H
typedef char GridS;
#endif
