<template>
  <div class="tp-buttons">
    <label v-show="!file" class="tp-plain tp-upload">
      Open a saved {{ what }} <input type="file" accept=".h5,.hdf5" @change="choose">
    </label>
    <template v-if="file">
      <progress :value="sent" :max="file.size" aria-label="Opening"></progress>
      <button class="tp-plain" @click="give_up()">Stop</button>
    </template>
  </div>
</template>

<script>
const PIECE = 2 ** 22; // bytes

module.exports = {
  data: () => ({ file: null, sent: 0 }),
  methods: {
    choose({ target }) {
      Object.assign(this, { file: target.files[0], sent: 0 });
      target.value = ""; // so that the same file can be chosen again
      if (this.file) this.offer({ name: this.file.name, size: this.file.size });
    },
    async jupyter_send(from) {
      this.sent = from;
      const piece = await this.file.slice(from, from + PIECE).arrayBuffer().catch(() => null);
      if (piece && piece.byteLength) this.piece({}, [piece]);
      else this.give_up();
    },
    jupyter_done() {
      this.file = null;
    },
  },
};
</script>
