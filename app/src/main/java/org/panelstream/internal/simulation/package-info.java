/** A synthetic panel whose parameters are known, and the demonstration that streams it. */
@NullMarked
package org.panelstream.internal.simulation;

import org.jspecify.annotations.NullMarked;
