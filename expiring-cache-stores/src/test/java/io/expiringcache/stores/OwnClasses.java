package io.expiringcache.stores;

import java.io.Externalizable;
import java.io.IOException;
import java.io.ObjectInput;
import java.io.ObjectInputStream;
import java.io.ObjectOutput;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** An application's classes whose fields are not all there is to them. */
@SuppressWarnings("serial")
final class OwnClasses {
  private OwnClasses() {}

  static final class Rebuilt implements Serializable {
    final String text;
    transient String upper;

    Rebuilt(String text) {
      this.text = text;
      this.upper = text.toUpperCase(Locale.ROOT);
    }

    private void readObject(ObjectInputStream in) throws IOException, ClassNotFoundException {
      in.defaultReadObject();
      upper = text.toUpperCase(Locale.ROOT);
    }

    @Override
    public String toString() {
      return text + upper;
    }
  }

  static final class Level implements Serializable {
    static final Level HIGH = new Level("high");
    final String name;

    private Level(String name) {
      this.name = name;
    }

    private Object readResolve() {
      return HIGH;
    }
  }

  static final class Flagged implements Serializable {
    long id = 1;
    transient boolean fresh = true;

    Flagged loaded() {
      fresh = false;
      return this;
    }

    @Override
    public String toString() {
      return id + " " + fresh;
    }
  }

  static final class PlainFlagged {
    long id = 1;
    transient boolean fresh = true;

    PlainFlagged loaded() {
      fresh = false;
      return this;
    }

    @Override
    public String toString() {
      return id + " " + fresh;
    }
  }

  static final class ById {
    final long id;
    final Object content;

    ById(long id, Object content) {
      this.id = id;
      this.content = content;
    }

    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof ById that && id == that.id;
    }

    @Override
    public int hashCode() {
      return Long.hashCode(id);
    }

    @Override
    public String toString() {
      return id + " " + content;
    }
  }

  public static final class External implements Externalizable {
    int count;

    @Override
    public void writeExternal(ObjectOutput out) throws IOException {
      out.writeInt(count);
    }

    @Override
    public void readExternal(ObjectInput in) throws IOException {
      count = in.readInt();
    }

    @Override
    public String toString() {
      return "count " + count;
    }
  }

  static final class Replaced implements Serializable {
    final String text;

    Replaced(String text) {
      this.text = text;
    }

    private Object writeReplace() {
      return new Form(text);
    }

    @Override
    public String toString() {
      return text;
    }

    record Form(String text) implements Serializable {
      private Object readResolve() {
        return new Replaced(text);
      }
    }
  }

  static final class Results extends ArrayList<String> {
    int total = 7;
  }

  static final class Attributes extends HashMap<String, Object> {
    String source = "none";
  }

  static final class Refusal extends RuntimeException {
    final int code;

    Refusal(int code, Throwable cause) {
      super("refused", cause);
      this.code = code;
    }
  }

  static final class Node {
    final String name;
    final List<Node> children = new ArrayList<>();
    @Nullable Node parent;
    @Nullable List<Node> siblings;

    Node(String name) {
      this.name = name;
    }

    Node add(String childName) {
      Node child = new Node(childName);
      child.parent = this;
      child.siblings = children;
      children.add(child);
      return this;
    }
  }

  record Holder(Object content) {}
}
