/**
 * The command with which a log's operator gathers cosignatures, with no node: {@code collect}. Uses
 * {@code options}, {@code client} and {@code terminal}, and no other command.
 */
@Internal
@NullMarked
package dev.onlooker.node.cli.collect;

import dev.onlooker.witness.wire.Internal;
import org.jspecify.annotations.NullMarked;
