package dev.onlooker.witness.store;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.onlooker.witness.StoreException;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.UUID;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * How many commits this node has seen its store make, kept outside the store. The file is one short
 * line of a fixed length, which is overwritten in place: that needs no free space, and is not torn.
 */
final class CommitFile implements AutoCloseable {
  static final String NAME = "commits";

  private static final String FORMAT = "onlooker-commits/1";
  private static final Pattern LINE =
      Pattern.compile(FORMAT + " (\\S+) (\\S+) ([0-9]{18}) ([01])\\s*");

  /** Names this data folder among the replicas of a witness. */
  final String writer;

  private final Path path;
  private final String storeId;
  private final RandomAccessFile file;
  private long commits;
  private boolean synchronous;

  /** A file that is missing, or is of the folder's earlier identity, starts afresh. */
  CommitFile(Path folder, String storeId) throws IOException {
    this.path = folder.resolve(NAME);
    this.storeId = storeId;
    boolean exists = Files.exists(path);
    Matcher line = LINE.matcher(exists ? new String(DurableFiles.read(path, 1), ISO_8859_1) : "");
    if (exists && !line.matches()) {
      throw new StoreException(
          path
              + " is damaged; it only shows whether the store has lost commits, so delete it if"
              + " you are sure that the store has not");
    }
    if (exists && line.group(1).equals(storeId)) {
      writer = line.group(2);
      commits = Long.parseLong(line.group(3));
      synchronous = line.group(4).equals("1");
    } else {
      writer = UUID.randomUUID().toString();
      DurableFiles.write(path, line());
    }
    try {
      file = new RandomAccessFile(path.toFile(), "rw");
    } catch (FileNotFoundException e) {
      throw new StoreException("cannot write " + e.getMessage(), e);
    }
  }

  long commits() {
    return commits;
  }

  /** Whether the last of them was replicated before it was acknowledged. */
  boolean synchronous() {
    return synchronous;
  }

  /** Unless it is {@code durable}, a failure only leaves the file behind. */
  void record(long count, boolean replicated, boolean durable) {
    commits = count;
    synchronous = replicated;
    try {
      file.seek(0);
      file.write(line());
      if (durable) {
        file.getFD().sync();
      }
    } catch (IOException e) {
      if (durable) {
        throw new StoreException("cannot write " + path + ": " + DurableFiles.reason(e), e);
      }
    }
  }

  private byte[] line() {
    String count = Long.toString(commits);
    return String.join(
            " ",
            FORMAT,
            storeId,
            writer,
            "0".repeat(18 - count.length()) + count,
            synchronous ? "1\n" : "0\n")
        .getBytes(ISO_8859_1);
  }

  @Override
  public void close() {
    try {
      file.close();
    } catch (IOException e) {
      // Nothing is buffered, so nothing is lost.
    }
  }
}
