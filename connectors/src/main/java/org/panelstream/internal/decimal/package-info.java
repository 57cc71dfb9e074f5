/** Numbers read straight from bytes. */
@NullMarked
package org.panelstream.internal.decimal;

import org.jspecify.annotations.NullMarked;
