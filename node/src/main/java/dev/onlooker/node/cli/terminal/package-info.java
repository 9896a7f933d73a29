/**
 * How a command meets its terminal: tables, progress, signals, failures and exit codes. Uses no
 * other package of {@code cli}.
 */
@Internal
@NullMarked
package dev.onlooker.node.cli.terminal;

import dev.onlooker.witness.wire.Internal;
import org.jspecify.annotations.NullMarked;
