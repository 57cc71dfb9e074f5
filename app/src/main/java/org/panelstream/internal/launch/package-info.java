/** Puts a service, its HTTP server and any broker of its own together. */
@NullMarked
package org.panelstream.internal.launch;

import org.jspecify.annotations.NullMarked;
