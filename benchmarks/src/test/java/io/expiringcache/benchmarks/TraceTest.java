package io.expiringcache.benchmarks;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class TraceTest {
  @TempDir Path folder;

  @Test
  void textAndBinaryTracesReadAlike() throws IOException {
    Path text = Files.writeString(folder.resolve("a.trace"), "1\r\n*\r\n258\r\n");
    Path binary = Files.write(folder.resolve("b.bin"), new byte[] {0, 0, 0, 1, 0, 0, 1, 2});
    assertThat(Trace.read(text).keys).containsExactly(1, 258).isEqualTo(Trace.read(binary).keys);
    assertThatThrownBy(() -> Trace.read(Files.writeString(text, "one")))
        .hasMessageContaining("not a number");
  }

  @Test
  void onALoopTheOptimumKeepsWhatLruLoses() throws IOException {
    Trace loop = Trace.read(Files.writeString(folder.resolve("a.trace"), "1\n2\n3\n4\n".repeat(2)));
    assertThat(loop.optimum(2)).isEqualTo(25);
    assertThat(HitRatios.replay(Subject.LRU, loop, 2)).isZero();
    assertThat(HitRatios.replay(Subject.LRU, loop, 4)).isEqualTo(50);
  }
}
