/** The process's streams, progress bars and stop signal. */
@NullMarked
package org.panelstream.internal.terminal;

import org.jspecify.annotations.NullMarked;
