/** The formula language: its syntax trees and parser. Nothing here knows the data. */
@NullMarked
package org.panelstream.internal.formula;

import org.jspecify.annotations.NullMarked;
