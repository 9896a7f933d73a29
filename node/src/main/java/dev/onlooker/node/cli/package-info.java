/** The commands. Each reads its arguments, calls the rest of the product and words the result. */
@NullMarked
package dev.onlooker.node.cli;

import org.jspecify.annotations.NullMarked;
