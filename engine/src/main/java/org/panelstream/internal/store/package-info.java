/**
 * The row store. Rows lie in immutable columnar pages, a unit's rows together and in time order. A
 * changed unit is written anew, so its old rows stay readable until their terms have been
 * retracted.
 */
@NullMarked
package org.panelstream.internal.store;

import org.jspecify.annotations.NullMarked;
