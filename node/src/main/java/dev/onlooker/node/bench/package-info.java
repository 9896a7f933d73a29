/**
 * Measures any C2SP tlog-witness from outside, as a fleet of logs would load it. Uses {@code
 * config}.
 */
@Internal
@NullMarked
package dev.onlooker.node.bench;

import dev.onlooker.witness.wire.Internal;
import org.jspecify.annotations.NullMarked;
