/** The array loops that every CPU kernel is made of, with a scalar and a SIMD implementation. */
@NullMarked
package org.panelstream.internal.vector;

import org.jspecify.annotations.NullMarked;
