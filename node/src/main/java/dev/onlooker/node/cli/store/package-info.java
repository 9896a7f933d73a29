/**
 * The commands that work on a node's store directly: {@code backup}, {@code restore}, {@code
 * move-store}, and {@code export} with its {@code stamp}. Uses {@code options}, {@code client} and
 * {@code terminal}, and no other command.
 */
@Internal
@NullMarked
package dev.onlooker.node.cli.store;

import dev.onlooker.witness.wire.Internal;
import org.jspecify.annotations.NullMarked;
