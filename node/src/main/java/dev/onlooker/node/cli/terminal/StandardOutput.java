package dev.onlooker.node.cli.terminal;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.FilterOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintWriter;
import java.util.Locale;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Standard output that remembers why a write failed. {@code System.out} hides that, so a long
 * command could not tell a reader that has left from a full disk, or notice either.
 */
public final class StandardOutput extends PrintWriter {
  private final Recording stream;

  public StandardOutput() {
    this(new FileOutputStream(FileDescriptor.out));
  }

  public StandardOutput(OutputStream stream) {
    this(new Recording(stream));
  }

  private StandardOutput(Recording stream) {
    super(stream, true, UTF_8);
    this.stream = stream;
  }

  /** Why a write to {@code out} failed, unless its reader only closed the pipe, as head does. */
  public static Optional<String> fault(PrintWriter out) {
    return Optional.ofNullable(out instanceof StandardOutput ours ? ours.stream.failure : null)
        .map(failure -> String.valueOf(failure.getMessage()))
        .filter(reason -> !reason.toLowerCase(Locale.ROOT).contains("pipe"));
  }

  private static final class Recording extends FilterOutputStream {
    private volatile @Nullable IOException failure;

    Recording(OutputStream stream) {
      super(stream);
    }

    @Override
    public void write(byte[] bytes, int offset, int length) throws IOException {
      try {
        out.write(bytes, offset, length);
      } catch (IOException e) {
        failure = e;
        throw e;
      }
    }
  }
}
