/**
 * Follows each log's entries up to its cosigned head, and commits the position with the matches.
 */
@Internal
@NullMarked
package dev.onlooker.node.entries;

import dev.onlooker.witness.wire.Internal;
import org.jspecify.annotations.NullMarked;
