/**
 * The loops of {@link org.panelstream.internal.vector.Vectors} on the Vector API.
 *
 * <p>Three rules keep them fast and repeatable on every JDK from 17. No vector is passed to a
 * method of ours, since one that is not inlined would put it on the heap; long formulas are cut
 * into loops over cached arrays instead. Tails are blended, not loaded under a mask, which JDK 17
 * does slowly. And lanes are added in a stated order, since {@code reduceLanes} may differ before
 * and after compilation.
 */
@NullMarked
package org.panelstream.internal.simd;

import org.jspecify.annotations.NullMarked;
