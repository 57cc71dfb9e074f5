/** Kafka: the source of changes, the publisher of estimates, and a broker to try them on. */
@NullMarked
package org.panelstream.internal.kafka;

import org.jspecify.annotations.NullMarked;
