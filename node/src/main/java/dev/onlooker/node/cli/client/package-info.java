/**
 * The HTTP clients of the commands: one for a running node, and one for everything else. Uses
 * {@code options} and {@code terminal}.
 */
@Internal
@NullMarked
package dev.onlooker.node.cli.client;

import dev.onlooker.witness.wire.Internal;
import org.jspecify.annotations.NullMarked;
