/** The configuration file of {@code serve} and {@code send}. */
@NullMarked
package org.panelstream.internal.config;

import org.jspecify.annotations.NullMarked;
