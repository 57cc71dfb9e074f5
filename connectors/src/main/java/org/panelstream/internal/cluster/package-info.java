/**
 * Shards in Kafka Streams tasks.
 *
 * <pre>
 * source ─▶ Router ─▶ repartition by unit ─▶ ShardTask ◀─ requests ◀─ RemoteShards
 *                                               └───────▶ summaries ──────▶┘
 * </pre>
 *
 * Streams assigns the tasks, restores their stores, and makes each change count once. The summaries
 * topic has one partition, and whichever process is given its task is the coordinator. Requests and
 * replies are outside Streams's transactions: a reply says which rows it saw, so one that is lost,
 * late or repeated does no harm.
 */
@NullMarked
package org.panelstream.internal.cluster;

import org.jspecify.annotations.NullMarked;
