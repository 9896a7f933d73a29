/**
 * The {@code verify} commands. Each reads its files, calls a verifier of the libraries and puts the
 * verdict into words. Uses {@code options}, {@code client} and {@code terminal}, and no other
 * command.
 */
@Internal
@NullMarked
package dev.onlooker.node.cli.verify;

import dev.onlooker.witness.wire.Internal;
import org.jspecify.annotations.NullMarked;
