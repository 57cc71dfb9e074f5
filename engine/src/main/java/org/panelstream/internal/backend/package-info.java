/** Back ends: what does the arithmetic of a sum over units. */
@NullMarked
package org.panelstream.internal.backend;

import org.jspecify.annotations.NullMarked;
