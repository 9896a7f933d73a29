/**
 * Reads and checks what users write: the configuration, keys and other text files. Opens no
 * connection.
 */
@NullMarked
package dev.onlooker.node.config;

import org.jspecify.annotations.NullMarked;
