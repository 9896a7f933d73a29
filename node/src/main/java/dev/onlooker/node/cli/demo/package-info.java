/**
 * The commands that try a witness out on made-up logs: {@code demo}, {@code demo log} and {@code
 * bench}. Uses {@code options}, {@code client} and {@code terminal}, and no other command.
 */
@Internal
@NullMarked
package dev.onlooker.node.cli.demo;

import dev.onlooker.witness.wire.Internal;
import org.jspecify.annotations.NullMarked;
