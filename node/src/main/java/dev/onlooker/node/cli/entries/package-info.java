/**
 * The commands about a log's entries: {@code scan}, which needs no node, and {@code matches}, which
 * asks a running one. Uses {@code client}, {@code options} and {@code terminal}.
 */
@Internal
@NullMarked
package dev.onlooker.node.cli.entries;

import dev.onlooker.witness.wire.Internal;
import org.jspecify.annotations.NullMarked;
