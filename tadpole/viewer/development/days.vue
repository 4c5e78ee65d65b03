<template>
  <div class="tp-clock tp-control tp-days">
    <span>Day</span>
    <input type="range" min="0" :max="days.length - 1" :value="wanted === null ? index : wanted" aria-label="Day"
           :aria-valuetext="String(day)" @input="slide">
    <output aria-live="off">{{ day }}</output>
    <span class="tp-hint" v-if="known < days.length">Developed to day {{ days[known - 1] }}</span>
  </div>
</template>

<script>
// The server gets one day at a time, so that a quick drag does not leave it a queue of days to draw.
module.exports = {
  data: () => ({ wanted: null, sent: null }),
  computed: {
    day() { return +this.days[this.wanted === null ? this.index : Math.min(this.wanted, this.days.length - 1)].toFixed(3); },
  },
  watch: {
    answers() {
      const { wanted, sent } = this;
      this.sent = null;
      if (wanted === sent) this.wanted = null;
      else this.send();
    },
  },
  methods: {
    slide({ target }) {
      target.value = this.wanted = Math.min(+target.value, this.known - 1);
      this.send();
    },
    send() {
      if (this.sent === null && this.wanted !== null) this.move(this.sent = this.wanted);
    },
  },
};
</script>
