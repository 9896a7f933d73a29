/** Log lines and metrics. Uses no other package of the node. */
@Internal
@NullMarked
package dev.onlooker.node.telemetry;

import dev.onlooker.witness.wire.Internal;
import org.jspecify.annotations.NullMarked;
