/**
 * The logs that a node knows, and the one way in for their heads. Polling, HTTP and gossip all use
 * it; it uses none of them.
 */
@Internal
@NullMarked
package dev.onlooker.node.logs;

import dev.onlooker.witness.wire.Internal;
import org.jspecify.annotations.NullMarked;
