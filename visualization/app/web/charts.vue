<template>
  <div :class="['charts', 'charts-' + kind]">
    <figure v-for="(panel, i) in headings" :key="i">
      <figcaption>{{ panel.title }}</figcaption>
      <div v-if="panel.note" class="quiet">{{ panel.note }}</div>
      <div class="plot" :data-panel="i" role="img" :aria-label="panel.title"></div>
    </figure>
  </div>
</template>
<script>
module.exports = {
  computed: {
    parsed() {
      return Object.freeze(JSON.parse(this.panels));
    },
    headings() {
      return this.parsed.map(({ title, note }) => ({ title, note }));
    },
  },
  watch: {
    panels() {
      this.$nextTick(this.draw);
    },
  },
  mounted() {
    this.drawn = new Map();
    this.sizes = new ResizeObserver((changes) => {
      changes.forEach(({ target }) => {
        const chart = this.drawn.get(target);
        // Resizing ends an animation, so do it only when the size has changed.
        const same = chart && chart.getWidth() === target.clientWidth && chart.getHeight() === target.clientHeight;
        if (chart && !same) chart.resize();
      });
    });
    requirejs([`${window.solara.cdn}/echarts@5.4.0/dist/echarts.min.js`], (echarts) => {
      this.echarts = echarts;
      this.draw();
    });
  },
  beforeDestroy() {
    this.sizes.disconnect();
    this.drawn.forEach((chart) => chart.dispose());
    this.echarts = null;
  },
  methods: {
    draw() {
      if (!this.echarts) return;
      this.$el.querySelectorAll(".plot").forEach((element, i) => {
        if (!this.drawn.has(element)) {
          this.drawn.set(element, this.echarts.init(element));
          this.sizes.observe(element);
        }
        const option = this.parsed[i].option;
        if (option && option.xAxis.name === "Year") {
          option.xAxis.axisLabel.formatter = String;
          option.xAxis.axisPointer = { label: { formatter: ({ value }) => `Year ${value}` } };
        }
        if (option && option.yAxis.type === "log") {
          option.yAxis.axisLabel.formatter = (n) => n.toLocaleString("en", { notation: "compact" });
        }
        this.drawn.get(element).setOption(option || {}, { notMerge: true });
      });
    },
  },
};
</script>
