/** How names and numbers are spelled for users. */
@NullMarked
package org.panelstream.internal.text;

import org.jspecify.annotations.NullMarked;
