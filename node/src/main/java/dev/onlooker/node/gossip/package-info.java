/**
 * Shares heads and evidence, across a Hazelcast cluster and with peers over HTTP. It cannot reach
 * what signs.
 */
@NullMarked
package dev.onlooker.node.gossip;

import org.jspecify.annotations.NullMarked;
