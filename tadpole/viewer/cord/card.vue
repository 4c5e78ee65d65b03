<template>
  <section class="tp-card" aria-label="Answer">
    <div><b role="status">{{ title }}</b><button class="tp-link" aria-label="Close the answer" @click="forget()">Close</button></div>
    <div v-for="[label, value, colour, square] in rows" :key="label">
      <span><i :style="square ? { border: `2px solid ${colour}`, borderRadius: 0 } : { background: colour }"></i>{{ label }}</span>
      <span>{{ value }}</span>
    </div>
    <p v-if="note">{{ note }}</p>
  </section>
</template>
