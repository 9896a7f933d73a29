/**
 * The commands that ask or tell a running node: {@code status}, {@code alerts}, {@code logs},
 * {@code reload} and {@code end-wait}. Uses {@code options}, {@code client} and {@code terminal},
 * and no other command.
 */
@Internal
@NullMarked
package dev.onlooker.node.cli.admin;

import dev.onlooker.witness.wire.Internal;
import org.jspecify.annotations.NullMarked;
