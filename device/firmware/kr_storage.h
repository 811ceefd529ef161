/* The flash between the firmware and the model slots. From low addresses to high it holds two
 * blocks for what the tracker has learnt of its wearer, and then the journal. */
#ifndef KR_STORAGE_H
#define KR_STORAGE_H

#include "kr_flash.h"

extern const kr_flash kr_wearer_flash, kr_journal_flash;

/* False if the board has none, or if a large built-in model has taken its place. */
bool kr_has_storage(void);

#endif
