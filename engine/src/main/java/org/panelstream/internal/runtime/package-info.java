/** Shards that own units, and the coordinator that turns their sums into estimates. */
@NullMarked
package org.panelstream.internal.runtime;

import org.jspecify.annotations.NullMarked;
