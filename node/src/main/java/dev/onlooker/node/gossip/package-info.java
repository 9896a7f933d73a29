/**
 * Shares heads and evidence, across a Hazelcast cluster and with peers over HTTP. It cannot reach
 * what signs.
 */
@Internal
@NullMarked
package dev.onlooker.node.gossip;

import dev.onlooker.witness.wire.Internal;
import org.jspecify.annotations.NullMarked;
