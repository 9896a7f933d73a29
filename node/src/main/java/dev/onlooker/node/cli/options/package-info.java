/** The options that several commands take, and the reading of their values. Uses {@code config}. */
@Internal
@NullMarked
package dev.onlooker.node.cli.options;

import dev.onlooker.witness.wire.Internal;
import org.jspecify.annotations.NullMarked;
