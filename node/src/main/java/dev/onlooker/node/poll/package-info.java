/** Polls logs for their heads, each on a timer of its own. Uses {@code logs}. */
@Internal
@NullMarked
package dev.onlooker.node.poll;

import dev.onlooker.witness.wire.Internal;
import org.jspecify.annotations.NullMarked;
