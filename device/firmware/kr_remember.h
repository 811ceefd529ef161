/* Keeps what the tracker has learnt of its wearer, such as a baseline, through restarts. */
#ifndef KR_REMEMBER_H
#define KR_REMEMBER_H

#include "kr_responder.h"

/* Both work on the responder's tracker, and borrow the memory that its model leaves spare. `wearer`
 * is kr_journal_wearer's number: what was learnt of one person is not restored for another. */
void kr_remember(const kr_responder *responder, uint32_t wearer);
void kr_recollect(const kr_responder *responder, uint32_t wearer);

#endif
