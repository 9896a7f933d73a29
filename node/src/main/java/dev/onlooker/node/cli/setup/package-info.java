/**
 * The commands that prepare a witness to run: {@code init}, {@code rotate-key} and {@code
 * check-config}. Uses {@code options}, {@code client} and {@code terminal}, and no other command.
 */
@Internal
@NullMarked
package dev.onlooker.node.cli.setup;

import dev.onlooker.witness.wire.Internal;
import org.jspecify.annotations.NullMarked;
