/**
 * The logs that a node knows, and the one way in for their heads. Polling, HTTP and gossip all use
 * it; it uses none of them.
 */
@NullMarked
package dev.onlooker.node.logs;

import org.jspecify.annotations.NullMarked;
