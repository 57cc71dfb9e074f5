/** The formats of Kafka records. Nothing here knows Kafka itself. */
@NullMarked
package org.panelstream.internal.record;

import org.jspecify.annotations.NullMarked;
