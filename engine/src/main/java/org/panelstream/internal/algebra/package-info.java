/** Small dense algebra on the coordinator, over EJML. */
@NullMarked
package org.panelstream.internal.algebra;

import org.jspecify.annotations.NullMarked;
