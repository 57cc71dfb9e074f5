package org.panelstream.internal.runtime;

import org.panelstream.internal.sum.Query;

/**
 * A question to every shard.
 *
 * @param running whether the sum is to be kept current in the slot, or computed once
 */
public record Request(Slot slot, Query query, boolean running) {}
