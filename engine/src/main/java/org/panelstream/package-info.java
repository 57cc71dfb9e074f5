/**
 * The public API: describe a {@link org.panelstream.Model}, apply each {@link
 * org.panelstream.Change} to a {@link org.panelstream.Panel}, and read the {@link
 * org.panelstream.Estimate}. Packages named {@code internal} may change in any release.
 */
@NullMarked
package org.panelstream;

import org.jspecify.annotations.NullMarked;
