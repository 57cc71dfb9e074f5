/** The commands. */
@NullMarked
package org.panelstream.internal.cli;

import org.jspecify.annotations.NullMarked;
