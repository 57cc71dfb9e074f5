/** A running service over HTTP: the API, its events, the metrics and the dashboard. */
@NullMarked
package org.panelstream.internal.web;

import org.jspecify.annotations.NullMarked;
